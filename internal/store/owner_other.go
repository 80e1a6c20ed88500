//go:build !unix

package store

import "io/fs"

// On Windows a new file takes its permissions from its folder, whoever makes it.

func ownerOf(fs.FileInfo) (user, group int, known bool) { return 0, 0, false }

func permitted(string, uint32) bool { return true }
