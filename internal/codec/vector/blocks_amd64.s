//go:build !purego

#include "textflag.h"

// The control for VPSHUFB that reverses each group of four bytes.
DATA reverse<>+0(SB)/8, $0x0405060700010203
DATA reverse<>+8(SB)/8, $0x0c0d0e0f08090a0b
GLOBL reverse<>(SB), RODATA|NOPTR, $16

// The exponent's bits in a float32.
DATA exponent<>+0(SB)/4, $0x7f800000
GLOBL exponent<>(SB), RODATA|NOPTR, $4

// LOAD_BLOCK reads the 128 bytes at SI into Y0 to Y3.
#define LOAD_BLOCK \
	VMOVDQU 0(SI), Y0  \
	VMOVDQU 32(SI), Y1 \
	VMOVDQU 64(SI), Y2 \
	VMOVDQU 96(SI), Y3

// STORE_REVERSED writes Y0 to Y3 to DI, shuffled by Y8, and moves SI and DI on.
#define STORE_REVERSED \
	VPSHUFB Y8, Y0, Y0 \
	VPSHUFB Y8, Y1, Y1 \
	VPSHUFB Y8, Y2, Y2 \
	VPSHUFB Y8, Y3, Y3 \
	VMOVDQU Y0, 0(DI)  \
	VMOVDQU Y1, 32(DI) \
	VMOVDQU Y2, 64(DI) \
	VMOVDQU Y3, 96(DI) \
	ADDQ    $128, SI   \
	ADDQ    $128, DI

// func decodeAVX2(dst *float32, src *byte, blocks int)
TEXT ·decodeAVX2(SB), NOSPLIT, $0-24
	MOVQ           dst+0(FP), DI
	MOVQ           src+8(FP), SI
	MOVQ           blocks+16(FP), CX
	VBROADCASTI128 reverse<>(SB), Y8

loop:
	LOAD_BLOCK
	STORE_REVERSED
	DECQ CX
	JNZ  loop

	VZEROUPPER
	RET

// func encodeAVX2(dst *byte, src *float32, blocks int) (finite bool)
//
// A number is not finite when all its exponent's bits are set, which is the largest
// exponent there is. So it is enough to keep the largest in each lane, in Y10.
TEXT ·encodeAVX2(SB), NOSPLIT, $0-25
	MOVQ           dst+0(FP), DI
	MOVQ           src+8(FP), SI
	MOVQ           blocks+16(FP), CX
	VBROADCASTI128 reverse<>(SB), Y8
	VPBROADCASTD   exponent<>(SB), Y9
	VPXOR          Y10, Y10, Y10

loop:
	LOAD_BLOCK
	VPAND   Y9, Y0, Y4
	VPAND   Y9, Y1, Y5
	VPAND   Y9, Y2, Y6
	VPAND   Y9, Y3, Y7
	VPMAXUD Y5, Y4, Y4
	VPMAXUD Y7, Y6, Y6
	VPMAXUD Y6, Y4, Y4
	VPMAXUD Y4, Y10, Y10
	STORE_REVERSED
	DECQ    CX
	JNZ     loop

	VPCMPEQD Y9, Y10, Y10
	VPTEST   Y10, Y10
	SETEQ    finite+24(FP)
	VZEROUPPER
	RET
