/**
 * Wires a node together, in {@link dev.onlooker.node.Node}. Only {@code cli} and {@code demo} use
 * this package.
 */
@NullMarked
package dev.onlooker.node;

import org.jspecify.annotations.NullMarked;
