/** The HTTP API of docs/reference/http-api.md. Uses {@code logs}. */
@Internal
@NullMarked
package dev.onlooker.node.http;

import dev.onlooker.witness.wire.Internal;
import org.jspecify.annotations.NullMarked;
