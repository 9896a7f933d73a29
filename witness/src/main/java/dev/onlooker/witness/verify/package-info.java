/**
 * Checks a head, its witnesses and a proof of inclusion offline, for someone who relies on a log.
 * Start with {@link dev.onlooker.witness.verify.HeadVerifier}. Uses {@code policy} and the formats,
 * and does no I/O.
 */
@NullMarked
package dev.onlooker.witness.verify;

import org.jspecify.annotations.NullMarked;
