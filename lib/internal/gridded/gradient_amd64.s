//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// In both functions each half of a register serves one point.

#define ABOVE (8*const_tileCentres)

// func placeAVX(f *frame, points *float64, pairs *pair, n int) int
TEXT ·placeAVX(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), BX
	MOVQ points+8(FP), SI
	MOVQ pairs+16(FP), DI
	MOVQ n+24(FP), CX
	VBROADCASTF128 frame_origin(BX), Y8
	VBROADCASTF128 frame_scale(BX), Y9
	VBROADCASTF128 frame_start(BX), Y10
	VBROADCASTF128 frame_size(BX), Y11
	VXORPD Y12, Y12, Y12

	// X13 holds the 16-bit weights (1, 0, tileCentres, 0), which turn (i, j) into an index.
	MOVQ $(const_tileCentres<<32|1), DX
	VMOVQ DX, X13
	VPUNPCKLQDQ X13, X13, X13
	XORQ DX, DX

next:
	// Y0 = (u, v); stop unless 0 ≤ Y0 < size.
	VMOVUPD (SI), Y0
	VSUBPD Y8, Y0, Y0
	VMULPD Y9, Y0, Y0
	VADDPD Y10, Y0, Y0
	VCMPPD $0x1d, Y12, Y0, Y1
	VCMPPD $0x11, Y11, Y0, Y2
	VANDPD Y1, Y2, Y1
	VMOVMSKPD Y1, BX
	CMPL BX, $15
	JNE done

	// X1 = (i, j), the whole parts.
	VCVTTPD2DQY Y0, X1
	VCVTDQ2PD X1, Y2
	VSUBPD Y2, Y0, Y0
	VPERMILPD $5, Y0, Y0
	VMOVUPD Y0, pair_within(DI)
	VPMADDWD X13, X1, X1
	VPSRLQ $32, X1, X2
	VPADDD X2, X1, X1
	VMOVDQU X1, pair_corners(DI)

	ADDQ $32, SI
	ADDQ $pair__size, DI
	INCQ DX
	CMPQ DX, CX
	JLT next

done:
	VZEROUPPER
	MOVQ DX, ret+32(FP)
	RET

// func slopesAVX(values *tileValues, f *frame, pairs *pair, out *float64, n int)
TEXT ·slopesAVX(SB), NOSPLIT, $0-40
	MOVQ values+0(FP), AX
	MOVQ f+8(FP), BX
	MOVQ pairs+16(FP), SI
	MOVQ out+24(FP), DI
	MOVQ n+32(FP), CX
	VBROADCASTF128 frame_scale(BX), Y9

next:
	// Y1 = the corners below, and Y2 those above.
	MOVL pair_corners(SI), R8
	MOVL (pair_corners+8)(SI), R9
	VMOVUPD (AX)(R8*8), X1
	VINSERTF128 $1, (AX)(R9*8), Y1, Y1
	VMOVUPD ABOVE(AX)(R8*8), X2
	VINSERTF128 $1, ABOVE(AX)(R9*8), Y2, Y2

	// Y4 = (du, dv) at the first corner; Y3 = the twist, twice.
	VUNPCKLPD Y2, Y1, Y3
	VUNPCKHPD Y2, Y1, Y4
	VSUBPD Y3, Y4, Y4
	VSUBPD Y1, Y2, Y2
	VPERMILPD $15, Y4, Y3
	VMOVDDUP Y4, Y5
	VSUBPD Y5, Y3, Y3
	VUNPCKLPD Y2, Y4, Y4

	// The gradient, or 0 where the twist is NaN.
	VMULPD pair_within(SI), Y3, Y0
	VADDPD Y4, Y0, Y0
	VMULPD Y9, Y0, Y0
	VCMPPD $7, Y3, Y3, Y3
	VANDPD Y3, Y0, Y0
	VMOVUPD Y0, (DI)

	ADDQ $pair__size, SI
	ADDQ $32, DI
	DECQ CX
	JNZ next
	VZEROUPPER
	RET
