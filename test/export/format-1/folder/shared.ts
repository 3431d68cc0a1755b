/** What the modules and settings share. */

export const rate = 3;

// Exported by cellflow with its folder; checksum 0dd0d70d0609
