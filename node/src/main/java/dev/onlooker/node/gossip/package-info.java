/**
 * Shares heads and evidence across a Hazelcast cluster. It cannot reach the witness, so nothing
 * that it hears decides what is signed.
 */
@NullMarked
package dev.onlooker.node.gossip;

import org.jspecify.annotations.NullMarked;
