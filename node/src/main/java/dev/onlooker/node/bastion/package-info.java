/**
 * The back end of C2SP https-bastion: serves the public routes over a connection that the node
 * opens. Uses {@code http}.
 */
@Internal
@NullMarked
package dev.onlooker.node.bastion;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
