// Loaded with `--import`, this sets a process's clock forward by CLOCK_SHIFT milliseconds, or back.
const realNow = Date.now;
Date.now = () => realNow() + Number(process.env.CLOCK_SHIFT);
