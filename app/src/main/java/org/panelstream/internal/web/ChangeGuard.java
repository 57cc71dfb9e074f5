package org.panelstream.internal.web;

import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.config.HttpAddress;

/** Decides who may use the routes that change anything. */
final class ChangeGuard {
  /** What a change takes. */
  enum Access {
    OPEN,
    TOKEN,
    REFUSED
  }

  private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(.+)");
  private static final Pattern JSON = Pattern.compile("(?i)application/json\\s*(;.*)?");

  private final boolean loopback;
  private final Pattern ownHost;
  private final @Nullable String token;

  ChangeGuard(HttpAddress address, @Nullable String token) {
    this.token = token;
    loopback = isLoopback(address.host());
    ownHost =
        Pattern.compile(
            "(?i)(localhost|127(\\.\\d{1,3}){3}|\\[::1]|"
                + Pattern.quote(address.host())
                + ")(:\\d+)?");
  }

  private static boolean isLoopback(String host) {
    try {
      return InetAddress.getByName(host).isLoopbackAddress();
    } catch (UnknownHostException unknown) {
      return false;
    }
  }

  Access access() {
    if (token != null) {
      return Access.TOKEN;
    }
    return loopback ? Access.OPEN : Access.REFUSED;
  }

  Handler around(Handler change) {
    return request -> {
      checkSite(request);
      checkToken(request);
      checkContentType(request);
      change.handle(request);
    };
  }

  private void checkSite(Context request) {
    String host = request.header("Host");
    // A site that points its own name at 127.0.0.1 passes for the same origin; its name betrays it.
    if (loopback && (host == null || !ownHost.matcher(host).matches())) {
      throw new Refusal(
          HttpStatus.FORBIDDEN, "on loopback, changes must be addressed to localhost or 127.0.0.1");
    }
    String site = request.header("Sec-Fetch-Site");
    String origin = request.header("Origin");
    boolean own =
        site != null
            ? site.equals("same-origin")
            : origin == null || origin.equals("http://" + host) || origin.equals("https://" + host);
    if (!own) {
      throw new Refusal(HttpStatus.FORBIDDEN, "another site's page cannot make changes");
    }
  }

  private void checkToken(Context request) {
    if (access() == Access.REFUSED) {
      throw new Refusal(
          HttpStatus.FORBIDDEN,
          "the server is not on loopback, so changes need http-token in the configuration");
    }
    if (token != null && !presents(request.header("Authorization"), token)) {
      request.header("WWW-Authenticate", "Bearer");
      throw new Refusal(
          HttpStatus.UNAUTHORIZED,
          "the token is missing or wrong; send the value of http-token as Authorization: Bearer");
    }
  }

  private static boolean presents(@Nullable String authorization, String token) {
    if (authorization == null) {
      return false;
    }
    Matcher bearer = BEARER.matcher(authorization);
    // The time of isEqual depends only on the length of its first argument.
    return bearer.matches()
        && MessageDigest.isEqual(
            bearer.group(1).getBytes(StandardCharsets.UTF_8),
            token.getBytes(StandardCharsets.UTF_8));
  }

  /** An HTML form cannot send JSON, and another site's script cannot without our consent. */
  private static void checkContentType(Context request) {
    String type = request.contentType();
    if (type == null ? request.method().equals(HandlerType.PUT) : !JSON.matcher(type).matches()) {
      throw new Refusal(HttpStatus.UNSUPPORTED_MEDIA_TYPE, "send Content-Type: application/json");
    }
  }
}
