/**
 * The features that a node is made of. Each builds its own parts, routes, metrics and shutdown from
 * the few others that its constructor names. Uses every package of the node but {@code cli}.
 */
@Internal
@NullMarked
package dev.onlooker.node.feature;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
