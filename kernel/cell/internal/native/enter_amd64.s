#include "textflag.h"

// The registers are those named in assembler_amd64.go. The return address stays on top of the stack,
// so that the runtime takes a memory fault in the code for a panic in this function.
TEXT ·Enter(SB), NOSPLIT, $8-72
	MOVQ address+0(FP), AX
	MOVQ scalars+8(FP), R12
	MOVQ pointers+16(FP), R13
	MOVQ room+32(FP), CX
	LEAQ (R12)(CX*8), R14
	MOVQ frame+24(FP), CX
	LEAQ (R12)(CX*8), R12
	LEAQ (R13)(CX*8), R13
	MOVQ fuel+40(FP), R15
	CALL AX
	MOVQ AX, exit+48(FP)
	MOVQ CX, resume+56(FP)
	SUBQ scalars+8(FP), R12
	SARQ $3, R12
	MOVQ R12, last+64(FP)
	RET

TEXT ·writeBarrier(SB), NOSPLIT, $0-8
	LEAQ runtime·writeBarrier(SB), AX
	MOVQ AX, ret+0(FP)
	RET
