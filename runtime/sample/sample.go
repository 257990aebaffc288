// Package sample draws blocks of random numbers.
package sample

// Key derives a key from a seed and any number of parts. Keys that differ in
// the seed, in a part or in the number of parts give independent numbers.
func Key(seed uint64, parts ...uint64) uint64 {
	key := mix(seed + golden)
	for _, part := range parts {
		key = mix(key + mix(part+golden) + golden)
		key = mix(key ^ part)
	}
	return key
}

const golden = 0x9e3779b97f4a7c15

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
