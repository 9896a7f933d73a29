// Command peers puts other projects' Go libraries where Onlooker's tests can reach them.
//
//	peers tessera DIR SKEY COUNT [VKEY URL]...   add entries to a Tessera log, with witnesses
//	peers serve SKEY                          serve sumdb, Pixel and Sigsum logs on loopback
//	peers ctlog SIZE FILLER PLANTED           serve a static CT log of any size on loopback
//	peers verify FILE VKEY...                 require a signature on a note by every key
//	peers subtree FILE VKEY ORIGIN START END HASH   verify a subtree's signature line
//	peers mldsa FILE ORIGIN SIZE HASH         sign a checkpoint with a new ML-DSA-44 key
package main

import (
	"fmt"
	"os"
	"strconv"
)

func main() {
	commands := map[string]func([]string){
		"tessera": appendToTessera, "serve": serve, "ctlog": serveCTLog,
		"verify": verify, "subtree": verifySubtree, "mldsa": signWithMLDSA,
	}
	commands[os.Args[1]](os.Args[2:])
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func number(text string) uint64 {
	return must(strconv.ParseUint(text, 10, 63))
}
