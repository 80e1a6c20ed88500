// Package sim is the simulation kernel behind heterogeneity tests, error
// bounds and bootstraps. It draws samples already sorted, passes them through a
// tabulated quantile function and takes their L-moments, without allocating.
package sim

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
)

// Stream returns the random stream of a seed and some labels, such as a site
// and a method. Streams with different labels are independent.
func Stream(seed uint64, labels ...string) *rand.Rand {
	key := binary.LittleEndian.AppendUint64(nil, seed)
	for _, label := range labels {
		key = binary.LittleEndian.AppendUint64(key, uint64(len(label)))
		key = append(key, label...)
	}
	digest := sha256.Sum256(key)
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(digest[:]), binary.LittleEndian.Uint64(digest[8:])))
}

// runsPerBlock is the unit of work of Repeat. Each block has its own stream,
// so changing this number changes every simulated result.
const runsPerBlock = 25

// Repeat calls a trial for each run from 0 to runs-1, on up to the given number
// of workers, or on every core if that is zero. Each worker gets its own trial
// from newTrial, so a trial may keep scratch space. A run sees the same random
// numbers whatever the number of workers; it should store its result by index.
func Repeat(rng *rand.Rand, runs, workers int, newTrial func() func(rng *rand.Rand, run int)) {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	seed := rng.Uint64()
	blocks := (runs + runsPerBlock - 1) / runsPerBlock
	var taken atomic.Int64
	var group sync.WaitGroup
	for range min(workers, blocks) {
		group.Go(func() {
			// Padding keeps two workers' generators off one cache line.
			var source struct {
				rand.PCG
				_ [112]byte
			}
			stream, trial := rand.New(&source.PCG), newTrial()
			for block := int(taken.Add(1)) - 1; block < blocks; block = int(taken.Add(1)) - 1 {
				key := generator(seed + uint64(block)*0x9e3779b97f4a7c15)
				source.Seed(key.bits(), key.next().bits())
				for run := block * runsPerBlock; run < min(runs, (block+1)*runsPerBlock); run++ {
					trial(stream, run)
				}
			}
		})
	}
	group.Wait()
}
