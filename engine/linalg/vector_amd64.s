//go:build !purego

#include "textflag.h"

// func dotAVX(x, y *float64, n int) float64
TEXT ·dotAVX(SB), NOSPLIT, $0-32
	MOVQ   x+0(FP), SI
	MOVQ   y+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

sixteen:
	CMPQ        CX, $16
	JLT         four
	VMOVUPD     (SI), Y4
	VMOVUPD     32(SI), Y5
	VMOVUPD     64(SI), Y6
	VMOVUPD     96(SI), Y7
	VFMADD231PD (DI), Y4, Y0
	VFMADD231PD 32(DI), Y5, Y1
	VFMADD231PD 64(DI), Y6, Y2
	VFMADD231PD 96(DI), Y7, Y3
	ADDQ        $128, SI
	ADDQ        $128, DI
	SUBQ        $16, CX
	JMP         sixteen

four:
	TESTQ       CX, CX
	JZ          sum
	VMOVUPD     (SI), Y4
	VFMADD231PD (DI), Y4, Y0
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, CX
	JMP         four

sum:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+24(FP)
	RET

// func addScaledAVX(dst, x *float64, alpha float64, n int)
TEXT ·addScaledAVX(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	MOVQ         x+8(FP), SI
	VBROADCASTSD alpha+16(FP), Y0
	MOVQ         n+24(FP), CX
	XORQ         AX, AX

loop:
	VMOVUPD     (DI)(AX*8), Y1
	VFMADD231PD (SI)(AX*8), Y0, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop
	VZEROUPPER
	RET

#define HORNER(row) VFMADD213PD (row*32)(DX), Y0, Y3

// exp(−x) = 2ᵏ·exp(r) with |r| ≤ ½ ln 2, and exp(r) by its Taylor series.
// func expNegAVX(dst, x *float64, n int, table *[18][4]float64)
TEXT ·expNegAVX(SB), NOSPLIT, $0-32
	MOVQ    dst+0(FP), DI
	MOVQ    x+8(FP), SI
	MOVQ    n+16(FP), CX
	MOVQ    table+24(FP), DX
	VMOVUPD (DX), Y8
	XORQ    AX, AX

loop:
	VMINPD       (SI)(AX*8), Y8, Y0
	VMOVUPD      128(DX), Y1
	VFMADD231PD  32(DX), Y0, Y1     // the low bits now hold k + 1023
	VSUBPD       128(DX), Y1, Y2    // k
	VFNMSUB231PD 64(DX), Y2, Y0
	VFNMADD231PD 96(DX), Y2, Y0     // r = −x − k ln 2
	VMOVUPD      160(DX), Y3
	HORNER(6)
	HORNER(7)
	HORNER(8)
	HORNER(9)
	HORNER(10)
	HORNER(11)
	HORNER(12)
	HORNER(13)
	HORNER(14)
	HORNER(15)
	HORNER(16)
	HORNER(17)
	VPSLLQ       $52, Y1, Y1        // 2ᵏ
	VMULPD       Y1, Y3, Y3
	VMOVUPD      Y3, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET

// func scaledSqrtAVX(x *float64, alpha float64, n int)
TEXT ·scaledSqrtAVX(SB), NOSPLIT, $0-24
	MOVQ         x+0(FP), DI
	VBROADCASTSD alpha+8(FP), Y0
	MOVQ         n+16(FP), CX

loop:
	VMULPD  (DI), Y0, Y1
	VSQRTPD Y1, Y1
	VMOVUPD Y1, (DI)
	ADDQ    $32, DI
	SUBQ    $4, CX
	JNZ     loop
	VZEROUPPER
	RET

#define ADD_SQUARE(offset, sum) \
	VSUBPD      offset(AX), Y4, Y5; \
	VFMADD231PD Y5, Y5, sum

// func squaredDistancesAVX(dst, points, x *float64, stride, dim, n int)
TEXT ·squaredDistancesAVX(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ points+8(FP), SI
	MOVQ x+16(FP), DX
	MOVQ stride+24(FP), R8
	MOVQ dim+32(FP), R9
	MOVQ n+40(FP), CX

sixteen:
	CMPQ   CX, $16
	JLT    four
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	MOVQ   SI, AX
	XORQ   BX, BX

sixteenRows:
	VBROADCASTSD (DX)(BX*8), Y4
	ADD_SQUARE(0, Y0)
	ADD_SQUARE(32, Y1)
	ADD_SQUARE(64, Y2)
	ADD_SQUARE(96, Y3)
	LEAQ         (AX)(R8*8), AX
	INCQ         BX
	CMPQ         BX, R9
	JLT          sixteenRows
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	ADDQ         $128, SI
	ADDQ         $128, DI
	SUBQ         $16, CX
	JMP          sixteen

four:
	TESTQ  CX, CX
	JZ     done
	VXORPD Y0, Y0, Y0
	MOVQ   SI, AX
	XORQ   BX, BX

fourRows:
	VBROADCASTSD (DX)(BX*8), Y4
	ADD_SQUARE(0, Y0)
	LEAQ         (AX)(R8*8), AX
	INCQ         BX
	CMPQ         BX, R9
	JLT          fourRows
	VMOVUPD      Y0, (DI)
	ADDQ         $32, SI
	ADDQ         $32, DI
	SUBQ         $4, CX
	JMP          four

done:
	VZEROUPPER
	RET
