/** The HTTP API of docs/reference/http-api.md. Uses {@code logs}. */
@NullMarked
package dev.onlooker.node.http;

import org.jspecify.annotations.NullMarked;
