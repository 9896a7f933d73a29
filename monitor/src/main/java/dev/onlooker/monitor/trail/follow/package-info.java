/**
 * Follows a trail in files, at a URL or on a live channel, and keeps its hashes. Uses the other
 * trail packages, {@code source} and {@code fetch}.
 */
@Internal
@NullMarked
package dev.onlooker.monitor.trail.follow;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
