/**
 * Follows a trail in files, at a URL or on a live channel, and keeps its hashes. Uses the other
 * trail packages, {@code source} and {@code fetch}.
 */
@NullMarked
package dev.onlooker.monitor.trail.follow;

import org.jspecify.annotations.NullMarked;
