/** Whom to trust: quorum policies, offline proofs, and collecting cosignatures from witnesses. */
@NullMarked
package dev.onlooker.witness.policy;

import org.jspecify.annotations.NullMarked;
