//go:build !purego

#include "textflag.h"

// func dotAVX(a, b *float64, n int) float64
TEXT ·dotAVX(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ n+16(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

next:
	VMOVUPD -64(SI)(CX*8), Y2
	VMOVUPD -32(SI)(CX*8), Y3
	VMULPD -64(DI)(CX*8), Y2, Y2
	VMULPD -32(DI)(CX*8), Y3, Y3
	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	SUBQ $8, CX
	JNZ next

	VADDPD Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD X1, X0, X0
	VHADDPD X0, X0, X0
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET
