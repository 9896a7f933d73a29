package main

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/transparency-dev/tessera"
	"github.com/transparency-dev/tessera/storage/posix"
	"golang.org/x/mod/sumdb/note"
)

func appendToTessera(args []string) {
	ctx := context.Background()
	count := number(args[2])
	options := tessera.NewAppendOptions().
		WithCheckpointSigner(must(note.NewSigner(args[1]))).
		WithBatching(uint(count), time.Second).
		WithCheckpointInterval(100 * time.Millisecond)
	var witnesses tessera.WitnessGroup
	for pair := range slices.Chunk(args[3:], 2) {
		witnesses.Components = append(witnesses.Components, must(tessera.NewWitness(pair[0], must(url.Parse(pair[1])))))
		witnesses.N++
	}
	if witnesses.N > 0 {
		options.WithWitnesses(witnesses, &tessera.WitnessOptions{Timeout: 30 * time.Second})
	}
	appender, shutdown, reader, err := tessera.NewAppender(ctx, must(posix.New(ctx, posix.Config{Path: args[0]})), options)
	check(err)
	var last tessera.IndexFuture
	for i := range count {
		last = appender.Add(ctx, tessera.NewEntry(fmt.Appendf(nil, "entry %d of %d", i, count)))
	}
	_, _, err = tessera.NewPublicationAwaiter(ctx, reader.ReadCheckpoint, 50*time.Millisecond).Await(ctx, last)
	check(err)
	check(shutdown(ctx))
}
