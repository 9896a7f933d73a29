/**
 * Decides which logs a node witnesses, from its configuration, its operator's commands and its
 * lists. Uses {@code logs}.
 */
@Internal
@NullMarked
package dev.onlooker.node.catalog;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
