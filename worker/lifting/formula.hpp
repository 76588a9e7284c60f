#pragma once

#include "common/model/formula/formula.hpp"
