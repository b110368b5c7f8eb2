//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define BYTES       Y0 // the block
#define BACK1       Y1 // the bytes one, two and three places before those
#define BACK2       Y2
#define BACK3       Y3
#define FOUND       Y4 // the faults in this block
#define ALL_FOUND   Y7
#define FIRST_HIGH  Y8 // the lookup tables
#define FIRST_LOW   Y9
#define SECOND_HIGH Y10
#define LOW_NIBBLE  Y11
#define TOP_BIT     Y12
#define E0_TO_TOP   Y13 // Subtracting this leaves the top bit set in 0xe0 and above.
#define F0_TO_TOP   Y14

// SPLAT fills a register with the byte that value repeats.
#define SPLAT(value, register) \
	MOVL         $value, AX \
	VMOVD        AX, X5     \
	VPBROADCASTD X5, register

// LOOK_UP_HIGH replaces the high nibble of each byte of from by its entry in table.
#define LOOK_UP_HIGH(from, table, to) \
	VPSRLW  $4, from, to       \
	VPAND   LOW_NIBBLE, to, to \
	VPSHUFB to, table, to

// LOAD reads the block at SI, which has three bytes before it.
#define LOAD \
	VMOVDQU 0(SI), BYTES  \
	VMOVDQU -1(SI), BACK1 \
	VMOVDQU -2(SI), BACK2 \
	VMOVDQU -3(SI), BACK3

// CHECK adds the block's faults to ALL_FOUND. Its second half flips the top bit at each
// third or fourth byte of a character, where two continuation bytes are meant to meet.
#define CHECK \
	LOOK_UP_HIGH(BACK1, FIRST_HIGH, FOUND)  \
	VPAND    LOW_NIBBLE, BACK1, BACK1       \
	VPSHUFB  BACK1, FIRST_LOW, BACK1        \
	VPAND    BACK1, FOUND, FOUND            \
	LOOK_UP_HIGH(BYTES, SECOND_HIGH, BYTES) \
	VPAND    BYTES, FOUND, FOUND            \
	VPSUBUSB E0_TO_TOP, BACK2, BACK2        \
	VPSUBUSB F0_TO_TOP, BACK3, BACK3        \
	VPOR     BACK3, BACK2, BACK2            \
	VPAND    TOP_BIT, BACK2, BACK2          \
	VPXOR    BACK2, FOUND, FOUND            \
	VPOR     FOUND, ALL_FOUND, ALL_FOUND

// func validAVX2(text *byte, n int, tables *lookupTables) bool
TEXT ·validAVX2(SB), NOSPLIT, $0-25
	MOVQ           text+0(FP), SI
	MOVQ           n+8(FP), CX
	MOVQ           tables+16(FP), DX
	LEAQ           -32(SI)(CX*1), DI // the last block, which may overlap the one before
	VBROADCASTI128 lookupTables_firstHigh(DX), FIRST_HIGH
	VBROADCASTI128 lookupTables_firstLow(DX), FIRST_LOW
	VBROADCASTI128 lookupTables_secondHigh(DX), SECOND_HIGH
	SPLAT(0x0f0f0f0f, LOW_NIBBLE)
	SPLAT(0x80808080, TOP_BIT)
	SPLAT(0x60606060, E0_TO_TOP)
	SPLAT(0x70707070, F0_TO_TOP)
	VPXOR          ALL_FOUND, ALL_FOUND, ALL_FOUND

	// Nothing comes before the first block, so shift zeros in. VPALIGNR works on each half
	// of a register, and Y5 has the 16 bytes before each half.
	VMOVDQU    0(SI), BYTES
	VPERM2I128 $0x08, BYTES, BYTES, Y5
	VPALIGNR   $15, Y5, BYTES, BACK1
	VPALIGNR   $14, Y5, BYTES, BACK2
	VPALIGNR   $13, Y5, BYTES, BACK3

loop:
	CHECK
	ADDQ $32, SI
	CMPQ SI, DI
	JAE  last
	LOAD
	JMP  loop

last:
	MOVQ DI, SI
	LOAD
	CHECK
	VPTEST ALL_FOUND, ALL_FOUND
	SETEQ  ret+24(FP)
	VZEROUPPER
	RET
