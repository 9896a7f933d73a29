package main

import (
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"strings"

	formats "github.com/transparency-dev/formats/note"
	"golang.org/x/mod/sumdb/note"
)

func verify(args []string) {
	signed := must(os.ReadFile(args[0]))
	for _, vkey := range args[1:] {
		must(note.Open(signed, note.VerifierList(must(formats.NewVerifier(vkey)))))
	}
}

func verifySubtree(args []string) {
	line := strings.Fields(string(must(os.ReadFile(args[0]))))
	signature := must(base64.StdEncoding.DecodeString(line[2]))[4:]
	hash := must(base64.StdEncoding.DecodeString(args[5]))
	if !must(formats.NewMLDSAVerifier(args[1])).VerifySubtree(0, args[2], number(args[3]), number(args[4]), hash, signature) {
		check(errors.New("the subtree's signature does not verify"))
	}
}

func signWithMLDSA(args []string) {
	skey, vkey, err := formats.GenerateMLDSAKey(args[1])
	check(err)
	text := strings.Join(args[1:], "\n") + "\n"
	check(os.WriteFile(args[0], must(note.Sign(&note.Note{Text: text}, must(formats.NewMLDSASigner(skey)))), 0o600))
	fmt.Print(vkey)
}
