/**
 * Decides which logs a node witnesses, from its configuration, its operator's commands and its
 * lists. Uses {@code logs}.
 */
@NullMarked
package dev.onlooker.node.catalog;

import org.jspecify.annotations.NullMarked;
