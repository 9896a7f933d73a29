/** Polls logs for their heads, each on a timer of its own. Uses {@code logs}. */
@NullMarked
package dev.onlooker.node.poll;

import org.jspecify.annotations.NullMarked;
