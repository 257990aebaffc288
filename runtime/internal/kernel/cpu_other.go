//go:build !amd64

package kernel

func supported() instructionSet { return pureGo }

func agrees(instructionSet) bool { return false }
