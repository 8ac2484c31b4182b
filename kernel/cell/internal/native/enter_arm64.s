#include "textflag.h"

// The registers are those named in assembler_arm64.go. The return address stays in the link register,
// so that the runtime takes a memory fault in the code for a panic in this function.
TEXT ·Enter(SB), NOSPLIT, $8-72
	MOVD address+0(FP), R0
	MOVD scalars+8(FP), R23
	MOVD pointers+16(FP), R24
	MOVD room+32(FP), R1
	ADD  R1<<3, R23, R25
	MOVD frame+24(FP), R1
	ADD  R1<<3, R23
	ADD  R1<<3, R24
	MOVD fuel+40(FP), R26
	CALL (R0)
	MOVD R0, exit+48(FP)
	MOVD R1, resume+56(FP)
	MOVD scalars+8(FP), R0
	SUB  R0, R23, R23
	ASR  $3, R23
	MOVD R23, last+64(FP)
	RET

TEXT ·writeBarrier(SB), NOSPLIT, $0-8
	MOVD $runtime·writeBarrier(SB), R0
	MOVD R0, ret+0(FP)
	RET
