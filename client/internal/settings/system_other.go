//go:build !unix

package settings

// sameFileSystem reports true: without device numbers, the search for a project ends at the volume's root.
func sameFileSystem(_, _ string) bool {
	return true
}
