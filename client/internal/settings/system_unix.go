//go:build unix

package settings

import "syscall"

// sameFileSystem reports whether both paths exist and are on one device.
func sameFileSystem(a, b string) bool {
	var statA, statB syscall.Stat_t
	return syscall.Stat(a, &statA) == nil && syscall.Stat(b, &statB) == nil && statA.Dev == statB.Dev
}
