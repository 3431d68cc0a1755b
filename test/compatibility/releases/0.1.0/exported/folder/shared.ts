/** What the modules and settings share. */

export const offset = 5;

// Exported by cellflow with its folder; checksum 93f385a3550e
