/**
 * What other witnesses have cosigned, and what follows from it: quorums, equivocation, and a store
 * that is behind. Uses {@code logs}.
 */
@Internal
@NullMarked
package dev.onlooker.node.attest;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
