package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/gotypes"
)

// dispatch writes the entry points. They jump to the active set's code and
// leave the arguments in place, which saves the call that a Go switch costs.
func dispatch(kernels []kernel) string {
	var b strings.Builder
	b.WriteString(`#include "textflag.h"

#define DISPATCH(twin, avx2, avx512) \
	CMPB ·active(SB), $1 \
	JNE  2(PC)           \
	JMP  avx2(SB)        \
	JCS  2(PC)           \
	JMP  avx512(SB)      \
	JMP  twin(SB)
`)
	for _, k := range kernels {
		fmt.Fprintf(&b, "\nTEXT ·%s(SB), NOSPLIT, $0-%d\n\tDISPATCH(·%s, ·%s, ·%s)\n",
			k.name, k.frameSize(), k.private("Go"), k.private("AVX2"), k.private("AVX512"))
	}
	return b.String()
}

// declarations writes the Go side of the assembly, and the list of kernels
// through which the sets are compared.
func declarations(kernels []kernel) string {
	var b strings.Builder
	b.WriteString("package kernel\n")
	for _, k := range kernels {
		for _, name := range []string{k.name, k.private("AVX2"), k.private("AVX512")} {
			fmt.Fprintf(&b, "\n//go:noescape\nfunc %s%s\n", name, k.signature)
		}
	}
	b.WriteString("\nvar catalogue = [...]entry{\n")
	for _, k := range kernels {
		call := fmt.Sprintf("[...]func%s{%s, %s, %s}[set](x.%s)", k.signature,
			k.private("Go"), k.private("AVX2"), k.private("AVX512"), strings.Join(k.parameters(), ", x."))
		if result := k.result(); result != "" {
			call = fmt.Sprintf("x.%s = %s", map[string]string{
				"float64": "total", "bool": "ok", "uint64": "mask", "(float64, float64)": "total, x.second",
			}[result], call)
		}
		fmt.Fprintf(&b, "{%q, func(set instructionSet, x *operands) {\n%s\n}},\n", k.name, call)
	}
	b.WriteString("}\n")
	return b.String()
}

// portable writes the entry points for machines that have only the twins.
func portable(kernels []kernel) string {
	var b strings.Builder
	b.WriteString("//go:build !amd64\n\npackage kernel\n")
	for _, k := range kernels {
		call := fmt.Sprintf("%s(%s)", k.private("Go"), strings.Join(k.parameters(), ", "))
		if k.result() != "" {
			call = "return " + call
		}
		fmt.Fprintf(&b, "\nfunc %s%s { %s }\n", k.name, k.signature, call)
	}
	return b.String()
}

func (k kernel) parameters() []string {
	list, _, _ := strings.Cut(k.signature[1:], ")")
	var names []string
	for parameter := range strings.SplitSeq(list, ",") {
		names = append(names, strings.Fields(parameter)[0])
	}
	return names
}

func (k kernel) result() string {
	_, result, _ := strings.Cut(k.signature, ") ")
	return result
}

func (k kernel) frameSize() int {
	signature, err := gotypes.ParseSignature("func" + strings.ReplaceAll(k.signature, "Block", "[64]float64"))
	if err != nil {
		panic(fmt.Sprintf("signature of %s: %v", k.name, err))
	}
	return signature.Bytes()
}
