#include "textflag.h"

// The registers are those named in assembler_amd64.go. The return address stays on top of the stack,
// so that the runtime takes a memory fault in the code for a panic in this function.
TEXT ·Enter(SB), NOSPLIT, $8-64
	MOVQ address+0(FP), AX
	MOVQ scalars+8(FP), R12
	MOVQ pointers+16(FP), R13
	MOVQ room+24(FP), CX
	LEAQ (R12)(CX*8), R14
	MOVQ fuel+32(FP), R15
	CALL AX
	MOVQ AX, exit+40(FP)
	MOVQ CX, resume+48(FP)
	SUBQ scalars+8(FP), R12
	SARQ $3, R12
	MOVQ R12, moved+56(FP)
	RET

TEXT ·writeBarrier(SB), NOSPLIT, $0-8
	LEAQ runtime·writeBarrier(SB), AX
	MOVQ AX, ret+0(FP)
	RET
