package main

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math/bits"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/mod/sumdb/tlog"
)

const (
	ctOrigin  = "made.example/log"
	tileWidth = 256
	// keptTiles holds a million entries, in 400 MB. Later tiles are compressed for each request.
	keptTiles = 4096
)

// tileLeaf is an entry of a data tile, without the extension that holds its index.
type tileLeaf struct{ signed, precertificate, chain []byte }

// ctLog makes its tiles when they are asked for, so its size costs no disk.
type ctLog struct {
	size            int64
	filler, planted []tileLeaf
	levels          [][]tlog.Hash // Level 0 is left empty.
	kept            sync.Map
}

// serveCTLog serves SIZE entries, which must fill their tiles. FILLER and PLANTED are files in the
// form of a data tile, of any length. Each planted entry appears once, at the end of an equal share
// of the log, and names no issuers. The filler's entries take turns in every other place.
//
// GET /longest-gap gives the most milliseconds between two requests for the checkpoint since it was
// last asked.
func serveCTLog(args []string) {
	log := &ctLog{size: int64(number(args[0])), filler: readLeaves(args[1]), planted: readLeaves(args[2])}
	if log.size%tileWidth != 0 || log.size < int64(len(log.planted)) {
		check(fmt.Errorf("%d entries do not fill their tiles, or are fewer than are planted", log.size))
	}
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	spki := must(x509.MarshalPKIXPublicKey(&key.PublicKey))
	checkpoint := signCheckpoint(key, spki, log.size, log.hash())

	var lock sync.Mutex
	var longestGap time.Duration
	lastPoll := time.Now()
	http.HandleFunc("GET /checkpoint", func(w http.ResponseWriter, _ *http.Request) {
		lock.Lock()
		defer lock.Unlock()
		longestGap, lastPoll = max(longestGap, time.Since(lastPoll)), time.Now()
		w.Write(checkpoint)
	})
	http.HandleFunc("GET /longest-gap", func(w http.ResponseWriter, _ *http.Request) {
		lock.Lock()
		defer lock.Unlock()
		fmt.Fprint(w, max(longestGap, time.Since(lastPoll)).Milliseconds())
		longestGap = 0
	})
	http.HandleFunc("GET /tile/", log.serveTile)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	fmt.Printf("serving %s at http://%s with key %s now\n", ctOrigin, listener.Addr(), base64.StdEncoding.EncodeToString(spki))
	check(http.Serve(listener, nil))
}

func readLeaves(file string) (leaves []tileLeaf) {
	rest := must(os.ReadFile(file))
	// take cuts off some bytes, then a length of the given width and as many bytes as it says.
	take := func(fixed, width int) []byte {
		length := 0
		for _, b := range rest[fixed : fixed+width] {
			length = length<<8 | int(b)
		}
		taken := rest[:fixed+width+length]
		rest = rest[len(taken):]
		return taken
	}
	for len(rest) > 0 {
		var leaf tileLeaf
		if isPrecertificate := rest[9] == 1; isPrecertificate {
			leaf.signed, _, leaf.precertificate = take(42, 3), take(0, 2), take(0, 3)
		} else {
			leaf.signed, _ = take(10, 3), take(0, 2)
		}
		leaf.chain = take(0, 2)
		leaves = append(leaves, leaf)
	}
	return leaves
}

func (l *ctLog) leaf(index int64) tileLeaf {
	share := l.size / int64(len(l.planted))
	if n := index / share; index%share == share-1 && n < int64(len(l.planted)) {
		return tileLeaf{l.planted[n].signed, l.planted[n].precertificate, []byte{0, 0}}
	}
	return l.filler[index%int64(len(l.filler))]
}

// appendEntry appends the TimestampedEntry, whose one extension is leaf_index.
func (l *ctLog) appendEntry(to []byte, index int64) []byte {
	to = append(append(to, l.leaf(index).signed...), 0, 8, 0, 0, 5, byte(index>>32))
	return binary.BigEndian.AppendUint32(to, uint32(index))
}

func (l *ctLog) leafHashes(tile int64) []tlog.Hash {
	hashes := make([]tlog.Hash, tileWidth)
	leaf := []byte{0, 0}
	for i := range hashes {
		leaf = l.appendEntry(leaf[:2], tile*tileWidth+int64(i))
		hashes[i] = tlog.RecordHash(leaf)
	}
	return hashes
}

// hash fills the levels, and returns the tree's root.
func (l *ctLog) hash() tlog.Hash {
	var level []tlog.Hash
	for tile := range l.size / tileWidth {
		level = append(level, root(l.leafHashes(tile)))
	}
	for l.levels = make([][]tlog.Hash, 1); len(level) > 0; {
		l.levels = append(l.levels, level)
		var above []tlog.Hash
		for ; len(level) >= tileWidth; level = level[tileWidth:] {
			above = append(above, root(level[:tileWidth]))
		}
		level = above
	}
	return root(l.levels[1])
}

func root(hashes []tlog.Hash) tlog.Hash {
	if len(hashes) == 1 {
		return hashes[0]
	}
	left := 1 << (bits.Len(uint(len(hashes)-1)) - 1)
	return tlog.NodeHash(root(hashes[:left]), root(hashes[left:]))
}

func (l *ctLog) serveTile(w http.ResponseWriter, r *http.Request) {
	tile, err := tlog.ParseTilePath("tile/8/" + strings.TrimPrefix(r.URL.Path, "/tile/"))
	start := tile.N * tileWidth
	// A log has only the tiles of its own size: all are full but each level's last.
	if err != nil || min(l.size>>(8*max(tile.L, 0))-start, tileWidth) != int64(tile.W) {
		http.NotFound(w, r)
		return
	}
	var hashes []tlog.Hash
	switch tile.L {
	case -1:
		w.Header().Set("Content-Encoding", "gzip")
		w.Write(l.dataTile(tile.N))
	case 0:
		hashes = l.leafHashes(tile.N)
	default:
		hashes = l.levels[tile.L][start:][:tile.W]
	}
	for _, hash := range hashes {
		w.Write(hash[:])
	}
}

var compressors = sync.Pool{New: func() any { return must(gzip.NewWriterLevel(nil, 6)) }}

func (l *ctLog) dataTile(tile int64) []byte {
	if kept, ok := l.kept.Load(tile); ok {
		return kept.([]byte)
	}
	var packed bytes.Buffer
	compressor := compressors.Get().(*gzip.Writer)
	defer compressors.Put(compressor)
	compressor.Reset(&packed)
	var entry []byte
	for index := tile * tileWidth; index < (tile+1)*tileWidth; index++ {
		leaf := l.leaf(index)
		entry = append(append(l.appendEntry(entry[:0], index), leaf.precertificate...), leaf.chain...)
		must(compressor.Write(entry))
	}
	check(compressor.Close())
	if tile < keptTiles {
		l.kept.Store(tile, bytes.Clone(packed.Bytes()))
	}
	return packed.Bytes()
}

// signCheckpoint signs as static-ct-api says: an RFC 6962 tree head signature, after its time.
func signCheckpoint(key *ecdsa.PrivateKey, spki []byte, size int64, root tlog.Hash) []byte {
	now := binary.BigEndian.AppendUint64(nil, uint64(time.Now().UnixMilli()))
	digest := sha256.Sum256(slices.Concat([]byte{0, 1}, now, binary.BigEndian.AppendUint64(nil, uint64(size)), root[:]))
	signature := must(ecdsa.SignASN1(rand.Reader, key, digest[:]))
	logID := sha256.Sum256(spki)
	keyID := sha256.Sum256(append([]byte(ctOrigin+"\n\x05"), logID[:]...))
	line := slices.Concat(keyID[:4], now, []byte{4, 3, 0, byte(len(signature))}, signature)
	return fmt.Appendf(nil, "%[1]s\n%[2]d\n%[3]s\n\n— %[1]s %[4]s\n", ctOrigin, size, root, base64.StdEncoding.EncodeToString(line))
}
