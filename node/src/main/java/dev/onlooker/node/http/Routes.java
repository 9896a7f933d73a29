package dev.onlooker.node.http;

import io.vertx.ext.web.Router;

/** A part of the API. */
public interface Routes {
  void addTo(Router router);
}
