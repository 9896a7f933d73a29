/**
 * Finds split views, and proves them with evidence that verifies offline. Uses {@code source} to
 * ask a log for proofs.
 */
@NullMarked
package dev.onlooker.monitor.fork;

import org.jspecify.annotations.NullMarked;
