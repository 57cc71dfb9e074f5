package org.panelstream;

/** A problem that the user can mend. The message names the cause and the place. */
public final class PanelException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** What has to be mended. */
  public enum Kind {
    /** The data cannot be read, or the model cannot be estimated from it. */
    DATA,
    /** The call is wrong whatever the data: a broken formula, an unknown option. */
    USAGE
  }

  private final Kind kind;

  private PanelException(Kind kind, String message) {
    super(message, null, true, false);
    this.kind = kind;
  }

  public static PanelException data(String message) {
    return new PanelException(Kind.DATA, message);
  }

  public static PanelException usage(String message) {
    return new PanelException(Kind.USAGE, message);
  }

  public Kind kind() {
    return kind;
  }
}
