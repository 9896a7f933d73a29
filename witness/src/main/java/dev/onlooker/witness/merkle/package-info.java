/** RFC 6962 Merkle trees: hashes, proofs and tile arithmetic. No I/O; uses only {@code wire}. */
@NullMarked
package dev.onlooker.witness.merkle;

import org.jspecify.annotations.NullMarked;
