//go:build !purego

#include "textflag.h"

// Both tiles keep c in DI, a in SI and b in DX, their steps in R8 to R11, three rows of a in R12,
// and the depth left in CX.

#define WIDE_ROW(element, s0, s1, s2) \
	VBROADCASTSD element, Y15; \
	VFMADD231PD  Y12, Y15, s0; \
	VFMADD231PD  Y13, Y15, s1; \
	VFMADD231PD  Y14, Y15, s2

#define WIDE_STORE(s0, s1, s2) \
	VFMADD213PD (DI), Y15, s0;   \
	VFMADD213PD 32(DI), Y15, s1; \
	VFMADD213PD 64(DI), Y15, s2; \
	VMOVUPD     s0, (DI);        \
	VMOVUPD     s1, 32(DI);      \
	VMOVUPD     s2, 64(DI);      \
	LEAQ        (DI)(R8*8), DI

#define CLEAR(s0, s1, s2, s3) \
	VXORPD s0, s0, s0; \
	VXORPD s1, s1, s1; \
	VXORPD s2, s2, s2; \
	VXORPD s3, s3, s3

// func wideTileAVX(c, a, b *float64, cStride, aRowStep, aDepthStep, bStride, depth, rows int, alpha float64)
TEXT ·wideTileAVX(SB), NOSPLIT, $0-80
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ cStride+24(FP), R8
	MOVQ aRowStep+32(FP), R9
	MOVQ aDepthStep+40(FP), R10
	MOVQ bStride+48(FP), R11
	MOVQ depth+56(FP), CX
	SHLQ $3, R9
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R9)(R9*2), R12
	CLEAR(Y0, Y1, Y2, Y3)
	CLEAR(Y4, Y5, Y6, Y7)
	CLEAR(Y8, Y9, Y10, Y11)
	PCALIGN $32

loop:
	VMOVUPD (DX), Y12
	VMOVUPD 32(DX), Y13
	VMOVUPD 64(DX), Y14
	WIDE_ROW((SI), Y0, Y1, Y2)
	WIDE_ROW((SI)(R9*1), Y3, Y4, Y5)
	WIDE_ROW((SI)(R9*2), Y6, Y7, Y8)
	WIDE_ROW((SI)(R12*1), Y9, Y10, Y11)
	ADDQ    R10, SI
	ADDQ    R11, DX
	DECQ    CX
	JNZ     loop

	VBROADCASTSD alpha+72(FP), Y15
	WIDE_STORE(Y0, Y1, Y2)
	CMPQ         rows+64(FP), $1
	JEQ          done
	WIDE_STORE(Y3, Y4, Y5)
	WIDE_STORE(Y6, Y7, Y8)
	WIDE_STORE(Y9, Y10, Y11)

done:
	VZEROUPPER
	RET

#define NARROW_ROW(element, sum) \
	VBROADCASTSD element, Y15; \
	VFMADD231PD  Y12, Y15, sum

#define NARROW_STORE(sum) \
	VMASKMOVPD  (DI), Y14, Y12; \
	VFMADD213PD Y12, Y15, sum;  \
	VMASKMOVPD  sum, Y14, (DI); \
	LEAQ        (DI)(R8*8), DI

// func narrowTileAVX(c, a, b *float64, cStride, aRowStep, aDepthStep, bStride, depth, rows int, alpha float64, mask *int64)
TEXT ·narrowTileAVX(SB), NOSPLIT, $0-88
	MOVQ    c+0(FP), DI
	MOVQ    a+8(FP), SI
	MOVQ    b+16(FP), DX
	MOVQ    cStride+24(FP), R8
	MOVQ    aRowStep+32(FP), R9
	MOVQ    aDepthStep+40(FP), R10
	MOVQ    bStride+48(FP), R11
	MOVQ    depth+56(FP), CX
	MOVQ    mask+80(FP), AX
	VMOVUPD (AX), Y14
	SHLQ    $3, R9
	SHLQ    $3, R10
	SHLQ    $3, R11
	LEAQ    (R9)(R9*2), R12
	CLEAR(Y0, Y1, Y2, Y3)

loop:
	VMASKMOVPD (DX), Y14, Y12
	NARROW_ROW((SI), Y0)
	NARROW_ROW((SI)(R9*1), Y1)
	NARROW_ROW((SI)(R9*2), Y2)
	NARROW_ROW((SI)(R12*1), Y3)
	ADDQ       R10, SI
	ADDQ       R11, DX
	DECQ       CX
	JNZ        loop

	VBROADCASTSD alpha+72(FP), Y15
	NARROW_STORE(Y0)
	CMPQ         rows+64(FP), $1
	JEQ          done
	NARROW_STORE(Y1)
	NARROW_STORE(Y2)
	NARROW_STORE(Y3)

done:
	VZEROUPPER
	RET
