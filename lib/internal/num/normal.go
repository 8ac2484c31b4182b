package num

// Z95 is the half-width of a 95% normal interval, in standard deviations.
const Z95 = 1.959963984540054

// ProfileReach is how far below its peak a profile is followed: past the 99% region of two parameters.
const ProfileReach = 6
