/**
 * The back end of C2SP https-bastion: serves the public routes over a connection that the node
 * opens. Uses {@code http}.
 */
@NullMarked
package dev.onlooker.node.bastion;

import org.jspecify.annotations.NullMarked;
