/**
 * What other witnesses have cosigned, and what follows from it: quorums, equivocation, and a store
 * that is behind. Uses {@code logs}.
 */
@NullMarked
package dev.onlooker.node.attest;

import org.jspecify.annotations.NullMarked;
