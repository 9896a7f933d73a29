/**
 * Sample logs that can be told to fork, and the demo that sets real nodes on them. Only {@code cli}
 * uses it.
 */
@Internal
@NullMarked
package dev.onlooker.node.demo;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
