package main

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"sync"

	"golang.org/x/mod/module"
	"golang.org/x/mod/sumdb"
	"sigsum.org/sigsum-go/pkg/api"
	"sigsum.org/sigsum-go/pkg/crypto"
	"sigsum.org/sigsum-go/pkg/merkle"
	"sigsum.org/sigsum-go/pkg/requests"
	"sigsum.org/sigsum-go/pkg/server"
	"sigsum.org/sigsum-go/pkg/types"
)

// serve answers under /sumdb, /pixel and /sigsum. POST /history/NAME/SIZE replaces all three logs
// with SIZE entries made from NAME, so the same name grows them and another forks them.
func serve(args []string) {
	var lock sync.Mutex
	var logs http.Handler = http.NotFoundHandler()
	http.HandleFunc("POST /history/{name}/{size}", func(_ http.ResponseWriter, r *http.Request) {
		next := history(args[0], r.PathValue("name"), number(r.PathValue("size")))
		lock.Lock()
		defer lock.Unlock()
		logs = next
	})
	http.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		lock.Lock()
		defer lock.Unlock()
		logs.ServeHTTP(w, r)
	})
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	fmt.Printf("serving at http://%s now\n", listener.Addr())
	check(http.Serve(listener, nil))
}

// In a history, entry i is version v1.0.i of the module NAME.example/m(i mod 100). In the Sigsum log
// it is signed with the Ed25519 seed whose first byte is i mod 100, and whose others are zero.
func history(skey, name string, size uint64) http.Handler {
	sums := sumdb.NewTestServer(skey, goSum)
	sigsum := &sigsumLog{tree: merkle.NewTree()}
	for i := range size {
		must(sums.Lookup(context.Background(), module.Version{Path: fmt.Sprintf("%s.example/m%d", name, i%100), Version: fmt.Sprint("v1.0.", i)}))
		submitter := crypto.NewEd25519Signer(&crypto.PrivateKey{byte(i % 100)})
		request := requests.Leaf{Message: crypto.HashBytes(fmt.Append(nil, name, i)), PublicKey: submitter.Public()}
		request.Signature = must(types.SignLeafMessage(submitter, request.Message[:]))
		leaf := must(request.Verify())
		hash := leaf.ToHash()
		sigsum.leaves = append(sigsum.leaves, leaf)
		sigsum.tree.AddLeafHash(&hash)
	}
	tiles := sumdb.NewServer(sums)
	mux := http.NewServeMux()
	mux.Handle("/sumdb/", http.StripPrefix("/sumdb", tiles))
	// Pixel's files are the same library's tiles, at height 1, beside a head of another name.
	mux.Handle("/pixel/tile/1/", http.StripPrefix("/pixel", tiles))
	mux.HandleFunc("/pixel/checkpoint.txt", func(w http.ResponseWriter, r *http.Request) {
		must(w.Write(must(sums.Signed(r.Context()))))
	})
	mux.Handle("/sigsum/", server.NewLog(&server.Config{Prefix: "sigsum"}, sigsum))
	return mux
}

func goSum(path, version string) ([]byte, error) {
	hash := sha256.Sum256([]byte(path + version))
	return fmt.Appendf(nil, "%[1]s %[2]s h1:%[3]s\n%[1]s %[2]s/go.mod h1:%[3]s\n", path, version, base64.StdEncoding.EncodeToString(hash[:])), nil
}

// sigsumLog signs with the Ed25519 seed of 32 zero bytes.
type sigsumLog struct {
	api.Log
	tree   merkle.Tree
	leaves []types.Leaf
}

func (l *sigsumLog) GetTreeHead(context.Context) (types.CosignedTreeHead, error) {
	head := types.TreeHead{Size: l.tree.Size(), RootHash: l.tree.GetRootHash()}
	signed, err := head.Sign(crypto.NewEd25519Signer(&crypto.PrivateKey{}))
	return types.CosignedTreeHead{SignedTreeHead: signed}, err
}

func (l *sigsumLog) GetConsistencyProof(_ context.Context, r requests.ConsistencyProof) (types.ConsistencyProof, error) {
	path, err := l.tree.ProveConsistency(r.OldSize, r.NewSize)
	return types.ConsistencyProof{Path: path}, err
}

func (l *sigsumLog) GetInclusionProof(_ context.Context, r requests.InclusionProof) (types.InclusionProof, error) {
	index, err := l.tree.GetLeafIndex(&r.LeafHash)
	if err != nil {
		return types.InclusionProof{}, err
	}
	path, err := l.tree.ProveInclusion(index, r.Size)
	return types.InclusionProof{LeafIndex: index, Path: path}, err
}

func (l *sigsumLog) GetLeaves(_ context.Context, r requests.Leaves) ([]types.Leaf, error) {
	return l.leaves[r.StartIndex:min(r.EndIndex, r.StartIndex+100, l.tree.Size())], nil
}
