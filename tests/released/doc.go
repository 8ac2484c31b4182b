// Package released holds a snapshot of the API of each release, as a test that must compile.
// If it stops compiling, a change has broken users' programs: restore the old name or type.
package released
