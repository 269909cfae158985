import os, json, time, math
import numpy as np
from algconn.plugin import *
from algconn_plugins._kernels import search as kernels, linalg as lk
from algconn_plugins._linalg.blocks import *
from algconn_plugins._search.ranking import *
from algconn_plugins._search.cooling import Ramp
from algconn_plugins._kernels import search as kernels
P=dict(size=256,drop=.2,add=.4,ball=16,heat=.1,heat1=.01,stages=4,trials=2,maxswaps=60,sweeps=5,minr=12,maxr=32,mu=3.,step=1.3,rank=8,margin=.02,pw=1,refs=1,loose=0,loosend=.7,bdec=.5,bmul=1.,perk=500,perm=1500,v=0,over=2,esteps=1,maxsel=.45)
class Search:
    def __init__(s, problem, floor, context, quick):
        s.p=problem;s.floor=floor;s.c=context;s.rng=context.rng;s.mu=P['mu']
        s.T={}
        c=problem.candidates;n=problem.nodes
        ends=np.concatenate([c.u,c.v]);s.sizes=np.bincount(ends,minlength=n)
        s.inc=np.argsort(ends,kind='stable')%len(c);s.incs=np.append(0,np.cumsum(s.sizes))
        s.seen=np.zeros(n,np.int64);s.visited=np.zeros(len(c))
        e=problem.base.edges
        s.starts=np.zeros(n+1,np.uint32);s.nb=np.zeros(2*len(e),np.uint32)
        lk.symbolic.build_adjacency(e.u,e.v,s.starts,s.nb,np.zeros(n,np.uint32))
    def tick(s,name):
        t=time.perf_counter();s.T[name]=s.T.get(name,0)+t-s.t;s.t=t
    def around(s,link,quota):
        c=s.p.candidates
        ball=np.full(1024,-1);ball[0]=c.u[link];ball[1]=c.v[link]
        nodes=ball[:kernels.neighbourhoods.grow_ball(s.starts,s.nb,s.sizes,quota,s.seen,ball)]
        z=s.sizes[nodes]
        pos=np.repeat(s.incs[nodes]-np.cumsum(z)+z,z)+np.arange(z.sum())
        return s.inc[pos]
    def run(s,idx):
        p=s.p;c=s.c;m=len(p.candidates);k=len(idx);s.t=time.perf_counter()
        work=min(m,k*P['ball'])
        depth=max(0,int(np.round(np.log2(min(k/P['perk'],m/P['perm'])))))
        rounds=int(np.clip(P['sweeps']*work/P['size']/2**depth,P['minr'],P['maxr']))
        vec=None;best=(np.inf,idx);s.buffer=0;pred=None
        for r in range(rounds+1):
            solver=c.laplacian_solver.prepare(p.laplacian(Selection(idx)),c);tr=solver.trace();s.tick('prep')
            ok=True
            if s.floor>0:
                sp=c.projection.lowest(solver,P['rank'],c,start=vec,tolerance=1e-3,max_steps=P['esteps'] if r else 3)
                vec=sp.vectors;val=sp.values;s.tick('eig')
                ok=val[0]>=s.floor*(1+1e-5)
                if pred is not None: s.buffer=max(s.buffer*P['bdec'],(pred/val[0]-1)*P['bmul'],2e-5)
            else: vec=np.zeros((p.nodes,0));val=np.zeros(0)
            if ok and tr<best[0]: best=(tr,idx)
            if P['v']>1: print(r,tr,val[:3]/max(s.floor,1e-300),s.mu,s.buffer)
            if r==rounds: break
            prog=r/(rounds-1)
            s.aim=s.floor*(1+s.buffer);s.hard=s.aim*(1-P['loose']*max(0,1-prog/P['loosend']))
            sel=np.zeros(m,bool);sel[idx]=True
            gains=s.gains(solver,idx,vec,val);s.tick('gains')
            M=np.diag(1/val)
            regs=[np.arange(m)]
            for d in range(depth):
                new=[]
                for g in regs:
                    col=s.pot[:,d%8];x=col[p.candidates.u[g]]+col[p.candidates.v[g]]
                    o=np.argpartition(x,len(g)//2);new+=[g[o[:len(g)//2]],g[o[len(g)//2:]]]
                regs=new
            s.nl=len(regs)
            for g in regs:
                used=np.ones(m,bool);used[g]=False
                links=s.shortlist(sel,gains,used,r);s.tick('list')
                ns=sel[links].sum()
                if ns==0 or ns==len(links): continue
                new,g,M=s.anneal(solver,links,ns,vec,val,M,Ramp(P['heat'],P['heat1']).at(prog))
                sel[links]=False;sel[new]=True
            if len(val): pred=1/np.linalg.eigvalsh(M)[-1]
            idx=np.flatnonzero(sel)
        return best[1]
    def gains(s,solver,idx,vec,val):
        p=s.p;e=solver.laplacian.edges;n=p.nodes
        signs=np.unpackbits(s.rng.integers(256,size=(len(e)+n,1),dtype=np.uint8),axis=1)*2.-1
        cur=np.zeros((n,8));lk.edges.inject(e.u,e.v,e.weight,signs[:len(e)],cur)
        sk=differences(p.candidates,solver.solve(cur,1e-3));sk[idx]-=signs[len(e)-len(idx):len(e)]
        var=row_dots(sk,sk)/8;div=var+1;div[idx]=np.maximum(var[idx],1e-16)
        z=signs[len(e):]
        if len(val): z=z-vec@(vec.T@z)
        pot=s.pot=solver.solve(z,1e-3)
        S=scores(p.candidates,pot)/8
        if len(val): S+=scores(p.candidates,vec*(np.sqrt(1+s.mu*s.shape(val))/val))
        return S/div+1e-300
    def shape(s,val):
        sh=val.min()*(1-P['margin']);w=val/(val-sh);return (w/w.max())**P['pw']
    def shortlist(s,sel,gains,used,r):
        m=len(sel);size=P['size']
        if m<=size: links=np.flatnonzero(~used)
        else:
            pr=np.log(gains)
            S=np.flatnonzero(sel&~used);U=np.flatnonzero(~sel&~used)
            take=np.zeros(m,bool)
            a=top_among(-pr,S,int(size*P['drop']));b=top_among(pr,U,int(size*P['add']))
            take[a]=True;take[b]=True;count=len(a)+len(b)
            for seed in S[top_sorted(s.rng.random(len(S))-s.visited[S],size//2)]:
                if s.visited[seed]==r+1: continue
                near=np.unique(np.append(s.around(seed,int(P['ball']*P['over'])),seed))
                s.visited[near[sel[near]]]=r+1
                near=near[~take[near]&~used[near]]
                q=min(P['ball'],size-count)
                if len(near)>q: near=top_among_(near,s.rng.random(len(near))+sel[near]*.3+(near==seed),q)
                take[near]=True;count+=len(near)
                if count>=size: break
            if count<size:
                take[top_among(pr,U[~take[U]],size-count)]=True
            links=np.flatnonzero(take)
        return np.concatenate([links[sel[links]],links[~sel[links]]])
    def anneal(s,solver,links,ns,vec,val,M,heat):
        p=s.p;e=p.candidates.take(links);m=len(links);r=len(val);rng=s.rng
        K,T=solver.transfer_and_biharmonic(e);s.tick('transfer')
        plain=padded_zeros(m+r,m+r);plain[:m,:m]=K
        if r: plain[:m,m:m+r]=differences(e,vec)/val;plain[m:,m:m+r]=M
        B=padded_zeros(m,m);B[:,:m]=T
        g=(T.diagonal()/(1+K.diagonal()))[ns:]
        unit=np.quantile(g,.8)
        ks=kernels.resistance_swaps
        sl=ks.Shortlist(plain,B,links.copy(),ns)
        w=ks.Workspace(padded_zeros(4,m+r),np.empty((r,r)),np.empty((r,r)),np.empty(m-ns),np.empty(m-ns),np.empty(m-ns))
        lim=kernels.limits.Limits(e.u,e.v,e.weight,np.inf,np.zeros(1,np.int64))
        noise=rng.exponential(size=2048+m)
        C=np.zeros((r,r));total=0;sw=0
        for t in np.linspace(1,0,P['stages']):
            ceil=np.inf
            if r:
                M0=np.triu(plain[m:,m:m+r]);M0=M0+np.triu(M0,1).T
                ev,Q=np.linalg.eigh(M0);Cn=(Q*(s.mu*s.shape(1/ev)))@Q.T
                A=plain[:m,m:m+r];B[:,:m]+=A@(Cn-C)@A.T;C=Cn
                ceil=max(1/s.hard,ev[-1]*(1+1e-12))
            nt=max(P['trials']*ns,64)
            tr=kernels.swap_ratio.SwapTrials(rng.permutation(nt)%ns,rng.integers(2048,size=nt),noise)
            gain,swaps,ref=ks.run_trials(sl,ks.Stage(t*heat*unit,1e-5*unit,ceil,False,0.,P['maxswaps']),tr,lim,w)
            sw+=swaps
            if r:
                M=np.triu(plain[m:,m:m+r]);M=M+np.triu(M,1).T
                gain-=np.sum(C*(M0-M))
                st=P['step']**(1/s.nl**.5)
                if np.linalg.eigvalsh(M)[-1]*s.aim>1 or ref>P['refs']*swaps: s.mu=min(max(s.mu*st,.05),1e3)
                else: s.mu/=st
            total+=gain
        if P['v']>1: print('   ',ns,m,sw)
        s.tick('anneal'); P['T']=s.T
        return sl.links[:ns],total,M
def top_among_(a,pr,q): return a[np.argpartition(-pr,q-1)[:q]]
