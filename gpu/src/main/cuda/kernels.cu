// The entry points, each of which becomes a module of its own. A kernel leaves tables whose products
// are the sums wanted. After changing any file here, run gpu/build-ptx.
#include <math.h>

#include "launch.cuh"
#include "team.cuh"
#include "products.cuh"
#include "density.cuh"
#include "halton.cuh"
#include "tape.cuh"
#include "comoments.cuh"
#include "likelihood.cuh"
#include "tape_rows.cuh"
#include "block_hessian.cuh"
#include "conditional.cuh"
#include "joint.cuh"
#include "leading_bias.cuh"
#include "mixed_logit.cuh"
#include "mixture.cuh"
#include "quadrature.cuh"
#include "simulated.cuh"

#ifndef KERNEL
#define KERNEL(name, Argument, body) \
  extern "C" __global__ void __launch_bounds__(BLOCK, 1) name(const Argument in) { body(in); }
#endif

KERNEL(products, Product, multiplySlabs)
KERNEL(comoments, Launch, coMoments)
KERNEL(block_hessian, Launch, blockHessian<Rows>)
KERNEL(block_hessian_tape, Launch, blockHessian<TapeRows>)
KERNEL(conditional, Launch, conditionalLogit)
KERNEL(joint, Launch, jointLikelihood)
KERNEL(mixed_logit, Launch, mixedLogit)
KERNEL(leading_bias, Launch, leadingBias)
KERNEL(mixture, Launch, mixClasses<Rows>)
KERNEL(mixture_tape, Launch, mixClasses<TapeRows>)
KERNEL(quadrature, Launch, integrate<Rows>)
KERNEL(quadrature_tape, Launch, integrate<TapeRows>)
KERNEL(simulated, Launch, simulate<Rows>)
KERNEL(simulated_tape, Launch, simulate<TapeRows>)
