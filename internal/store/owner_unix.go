//go:build unix

package store

import (
	"io/fs"
	"syscall"
)

func ownerOf(info fs.FileInfo) (user, group int, known bool) {
	stat, known := info.Sys().(*syscall.Stat_t)
	if !known {
		return 0, 0, false
	}
	return int(stat.Uid), int(stat.Gid), true
}

// permitted asks without opening the file, which would release SQLite's locks on it.
func permitted(path string, access uint32) bool {
	return syscall.Access(path, access) != syscall.EACCES
}
