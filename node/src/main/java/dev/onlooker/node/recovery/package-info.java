/**
 * The I/O around {@link dev.onlooker.witness.Recovery}: asking peers and members what this witness
 * has cosigned, and telling the operator. Uses {@code gossip} and {@code attest}.
 */
@Internal
@NullMarked
package dev.onlooker.node.recovery;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
