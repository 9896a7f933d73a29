/**
 * Finds split views, and proves them with evidence that verifies offline. {@code BranchComparison}
 * is the decision, {@code ForkReview} one pass over a log's stored steps, and {@code ForkDetector}
 * the front. Uses {@code source} to ask a log for proofs, where there is one to ask.
 */
@NullMarked
package dev.onlooker.monitor.fork;

import org.jspecify.annotations.NullMarked;
