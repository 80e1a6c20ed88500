package remote

import (
	"context"
	"errors"
	"fmt"
)

// Page is what one page of a reply says of the whole.
type Page struct {
	Rows int
	// Total is the fewest rows that all the pages must hold, or zero if the service does not say.
	Total int
	// Next is the address of the next page, which may be relative, or empty on the last.
	Next string
}

// mostRows is many times the longest record, and any nation's gauges.
const mostRows = 20_000_000

// EachPage reads the pages of a reply to its end, and checks that no rows are missing.
func (r *Client) EachPage(ctx context.Context, request Request, read func(body []byte) (Page, error)) error {
	visited, rows, total := map[string]bool{}, 0, 0
	for {
		visited[request.Address.Query().Encode()] = true
		body, err := r.Fetch(ctx, request)
		if err != nil {
			return err
		}
		page, err := read(body)
		if err != nil {
			return Unreadable(err)
		}
		if rows, total = rows+page.Rows, max(total, page.Total); page.Next == "" {
			break
		}
		next, err := request.Address.Parse(page.Next)
		switch {
		case err != nil:
			return errors.New("the link to the next page is not an address")
		case !sameOrigin(next, r.Base):
			return fmt.Errorf("the link to the next page leads to another host, %s, and was not followed", next.Host)
		case visited[next.Query().Encode()] || page.Rows == 0 || rows > mostRows:
			return errors.New("the links from page to page go round in a circle")
		}
		request.Address = next
	}
	if rows < total {
		return fmt.Errorf("the reply is short: it holds %d rows, of the %d that it announces", rows, total)
	}
	return nil
}
