// Package study supplies whole studies to learn and teach with, and your own from Movebank.
//
// [Movebank] downloads a study by its number. [Dataset] downloads public tracks once, and checks them. The simulated studies need no network, and
// their truth is known. [Check] tells a student whether an answer is right.
package study
