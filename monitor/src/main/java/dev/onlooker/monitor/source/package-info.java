/**
 * Fetches heads and proofs from logs: one small class for each kind, listed in {@link
 * dev.onlooker.monitor.source.SourceType}.
 */
@NullMarked
package dev.onlooker.monitor.source;

import org.jspecify.annotations.NullMarked;
