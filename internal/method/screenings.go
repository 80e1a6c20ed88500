package method

import (
	"math/rand/v2"
	"reflect"
	"sync"

	"github.com/freshet-hydro/freshet/internal/regional"
)

// screening is all that decides a region's tests, and their outcome.
type screening struct {
	// stream is the first number of its random stream, which stands for the rest.
	stream  uint64
	policy  regional.Policy
	members []regional.Member
	outcome regional.Screening
}

// recent holds the last few screenings. A region's page and each of its methods ask for the same one in turn, and its
// simulations cost more than most fits.
var recent struct {
	sync.Mutex
	screenings [64]screening
	next       int
}

// screen gives the same members the same tests whoever asks. The outcome is shared, and must not be changed.
func screen(stream func() *rand.Rand, members []regional.Member, policy regional.Policy) regional.Screening {
	asked := screening{stream: stream().Uint64(), policy: policy, members: members}
	if known, ok := asked.recall(); ok {
		return known
	}
	asked.outcome = regional.Screen(stream(), members, policy)
	recent.Lock()
	defer recent.Unlock()
	recent.screenings[recent.next], recent.next = asked, (recent.next+1)%len(recent.screenings)
	return asked.outcome
}

func (s screening) recall() (regional.Screening, bool) {
	recent.Lock()
	defer recent.Unlock()
	for _, done := range &recent.screenings {
		if done.stream == s.stream && done.policy == s.policy &&
			reflect.DeepEqual(done.members, s.members) {
			return done.outcome, true
		}
	}
	return regional.Screening{}, false
}
