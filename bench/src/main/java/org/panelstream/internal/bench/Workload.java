package org.panelstream.internal.bench;

import java.util.List;
import java.util.stream.IntStream;
import org.panelstream.Family;
import org.panelstream.Method;
import org.panelstream.Model;

/** A model on a simulated panel of ten periods. */
enum Workload {
  LINEAR_FE(Family.LINEAR, Method.FE, 500_000, 8, Peer.FIXEST),
  TWO_WAY(Family.LINEAR, Method.FE, 500_000, 8, Peer.FIXEST),
  LOGIT_FE(Family.LOGIT, Method.FE, 200_000, 5, Peer.FIXEST),
  POISSON_FE(Family.POISSON, Method.FE, 200_000, 5, Peer.FIXEST),
  PROBIT_RE(Family.PROBIT, Method.RE, 20_000, 5, Peer.GRETL);

  final Family family;
  final Method method;
  final int units;
  final int regressors;
  final Peer peer;

  Workload(Family family, Method method, int units, int regressors, Peer peer) {
    this.family = family;
    this.method = method;
    this.units = units;
    this.regressors = regressors;
    this.peer = peer;
  }

  /** Returns the share of rows that the panel keeps. */
  double balance() {
    return this == TWO_WAY ? 0.8 : 1;
  }

  String absorbed() {
    return this == TWO_WAY ? "id+t" : "id";
  }

  List<String> slopes() {
    return IntStream.rangeClosed(1, regressors).mapToObj(j -> "x" + j).toList();
  }

  Model model() {
    Model model =
        Model.of("y ~ " + String.join(" + ", slopes()) + (this == TWO_WAY ? " | t" : ""))
            .family(family)
            .method(method);
    return method == Method.FE ? model : model.option("vcov", "iid");
  }
}
