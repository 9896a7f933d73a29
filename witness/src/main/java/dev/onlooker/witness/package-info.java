/**
 * The state machine that decides every cosignature: see {@link dev.onlooker.witness.Witness}. A
 * plain library, with no Vert.x and no Hazelcast.
 */
@NullMarked
package dev.onlooker.witness;

import org.jspecify.annotations.NullMarked;
